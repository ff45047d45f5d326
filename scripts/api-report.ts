// Compares every export in dist/, with its signature, to the committed list. `--update` rewrites that list.
import { globSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";

const entry = resolve("dist/every-export.d.ts");
const features = globSync("dist/*/index.d.ts").map((file) => basename(dirname(file)));
const namespaces = features
  .sort()
  .map((name) => `export * as restline_${name.replace("-", "_")} from "./${name}/index.js";`);
writeFileSync(entry, ['export * from "./index.js";', ...namespaces].join("\n"));

const silent = { default: { logLevel: ExtractorLogLevel.None } };
const config = ExtractorConfig.prepare({
  configObjectFullPath: undefined,
  packageJsonFullPath: resolve("package.json"),
  configObject: {
    projectFolder: resolve("."),
    mainEntryPointFilePath: entry,
    newlineKind: "lf",
    compiler: {
      overrideTsconfig: {
        files: [entry],
        compilerOptions: { module: "nodenext", lib: ["es2023", "dom"], strict: true, types: [] },
      },
    },
    apiReport: {
      enabled: true,
      reportFileName: "restline",
      reportFolder: resolve("test/package"),
      reportTempFolder: resolve("node_modules/.cache"),
      // A type that is not exported by name is still part of the signatures that use it.
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
  },
});
const { succeeded } = Extractor.invoke(config, {
  localBuild: process.argv.includes("--update"),
  printApiReportDiff: true,
});
rmSync(entry);
if (!succeeded) {
  console.error("The public API has changed. If no program can break by it, run `npm run api` and commit the list.");
  process.exitCode = 1;
}
