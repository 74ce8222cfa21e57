// The playground's entry. It runs one program, and shows the result.
import { prepareSite, rootUri, startEngine, uriOf } from "../engine";

await prepareSite(() => { document.title = "Reload for a new version"; });
const engine = startEngine();
engine.writeFile("main.piton", "(MAIN () () (PUSH-CONSTANT (NAT 4)) (ADD1-NAT) (RET))");
engine.transport.send(JSON.stringify({ jsonrpc: "2.0", id: 1, method: "initialize", params: { rootUri, capabilities: {} } }));
engine.transport.send(JSON.stringify({ jsonrpc: "2.0", method: "initialized", params: {} }));
document.body.textContent = JSON.stringify(await engine.command("piton.run", { uri: uriOf("main.piton") }));
