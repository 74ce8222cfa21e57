// A project in the fragment of an address: "#v1=", then its JSON, compressed with zlib, in URL-safe base 64.
import { formatVersion, mostBytes, newerVersion, parseObject, type Project, readProject, tooLarge, Unreadable, writeProject } from "./format";

/** Browsers refuse much longer addresses. */
const longestFragment = 500_000;

/** Compressed data can grow a thousandfold, so it is unpacked in pieces of this many bytes, and measured after each. */
const pieceBytes = 1024;

function tooLong(): Unreadable {
  return new Unreadable(`it is longer than ${longestFragment.toLocaleString("en-US")} characters`);
}

function cutShort(): Unreadable {
  return new Unreadable("it is damaged, perhaps cut short when it was copied");
}

export async function toFragment(project: Project): Promise<string> {
  const json = new Blob([writeProject(project)]);
  if (json.size > mostBytes) throw tooLarge();
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  const fragment = `#v${formatVersion}=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  if (fragment.length > longestFragment) throw tooLong();
  return fragment;
}

async function unpack(base64: string): Promise<string> {
  const packed = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (character) => character.charCodeAt(0));
  let offset = 0;
  const pieces = new ReadableStream<BufferSource>({
    pull(controller) {
      if (offset < packed.length) controller.enqueue(packed.subarray(offset, offset + pieceBytes));
      else controller.close();
      offset += pieceBytes;
    },
  });
  let size = 0;
  let json = "";
  const decoder = new TextDecoder("utf-8", { fatal: true });
  await pieces.pipeThrough(new DecompressionStream("deflate")).pipeTo(new WritableStream({
    write(bytes) {
      size += bytes.length;
      if (size > mostBytes) throw tooLarge();
      json += decoder.decode(bytes, { stream: true });
    },
  }));
  return json + decoder.decode();
}

/** It rejects with Unreadable. */
export async function fromFragment(fragment: string): Promise<Project> {
  if (fragment.length > longestFragment) throw tooLong();
  const [, version, base64] = /^#v(\d{1,9})=(.*)$/.exec(fragment) ?? [];
  if (version === undefined || base64 === undefined) throw cutShort();
  if (Number(version) !== formatVersion) throw newerVersion(version);
  const json = await unpack(base64).catch((error: unknown) => {
    throw error instanceof Unreadable ? error : cutShort();
  });
  return readProject(parseObject(json));
}
