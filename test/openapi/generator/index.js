import { createRequire, registerHooks } from "node:module";
import { pathToFileURL } from "node:url";
import openapiTS, { astToString } from "openapi-typescript";

/** The source of the types that openapi-typescript makes of a document. */
export async function generateTypes(document) {
  return astToString(await openapiTS(document, { silent: true }));
}

/** Writes the client that hey-api makes of a document into `folder`. */
export async function generateClient(document, folder) {
  // npm gives it the project's compiler, which its range allows, and which has no API.
  const url = pathToFileURL(createRequire(import.meta.url).resolve("typescript")).href;
  const hooks = registerHooks({ resolve: (name, context, next) => next(name === "typescript" ? url : name, context) });
  const { createClient } = await import("@hey-api/openapi-ts").finally(() => hooks.deregister());
  await createClient({
    input: document,
    output: { path: folder, module: { extension: ".ts" } },
    logs: { level: "silent", file: false },
  });
}
