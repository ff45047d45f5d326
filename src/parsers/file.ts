import type { Parser } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { headerText } from "../http/header-text.ts";
import { dispositionParams, fileNameOf } from "./disposition.ts";

/**
 * Gives the whole body as a `File`. Its name is from `Content-Disposition`, else from a `:filename` in the path.
 * It takes every type unless `mediaTypes` says otherwise, so list it last.
 *
 * @example
 * api.put("/photos/:filename", { parsers: [fileParser({ mediaTypes: ["image/*"] })] }, savePhoto);
 */
export function fileParser(options: { mediaTypes?: readonly string[] } = {}): Parser {
  warnOfUnknownOptions("fileParser", options, ["mediaTypes"]);
  const { mediaTypes = ["*/*"] } = options;
  return {
    mediaTypes,
    upload: true,
    parse(bytes, { type }, { request, params }) {
      const sent = fileNameOf(dispositionParams(`;${headerText(request.headers.get("content-disposition") ?? "")}`));
      const name = sent || fileNameOf(new Map([["filename", params.filename ?? ""]])) || "upload";
      return new File([bytes], name, { type });
    },
  };
}
