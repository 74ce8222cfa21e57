// The build resolves this name to Go's wasm_exec.js.
declare module "go-runtime";
