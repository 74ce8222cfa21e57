// The examples and the manual, which scripts/build.mjs takes from the repository.

declare const CONTENT: {
  examples: Record<string, string>;
  /** The address of a JSON object that has the Markdown of each page, by its file's name. */
  manual: string;
};

export const { examples, manual: manualAddress } = CONTENT;
