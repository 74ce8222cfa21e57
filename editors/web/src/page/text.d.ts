// esbuild bundles a stylesheet that is imported, or gives its text to an import with { type: "text" }.
declare module "*.css" {
  const text: string;
  export default text;
}
