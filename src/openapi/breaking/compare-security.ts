import { toJson } from "../../values/json.ts";
import { type BreakingChange, change, followed, type Pair, type Part, partOf } from "./comparison.ts";
import type { Operation } from "./operations.ts";

/** Each way in which a client could sign in must still be enough. */
export function compareSecurity({ before, after }: Pair<Operation>, documents: Pair): BreakingChange[] {
  const schemeIn = (document: Part, name: string) => {
    const {
      type,
      scheme,
      in: place,
      name: key,
      flows,
      openIdConnectUrl,
    } = followed(partOf(partOf(document.components).securitySchemes)[name] ?? { type: name }, document);
    const urls = Object.entries(partOf(flows)).map(([flow, given]) => [
      flow,
      partOf(given).authorizationUrl,
      partOf(given).tokenUrl,
    ]);
    return toJson([
      type,
      `${scheme}`.toLowerCase(),
      place,
      place === "header" ? `${key}`.toLowerCase() : key,
      urls,
      openIdConnectUrl,
    ]);
  };
  const isEnough = (held: Part, asked: Part) =>
    Object.entries(asked).every(([name, scopes]) =>
      Object.entries(held).some(
        ([own, granted]) =>
          schemeIn(documents.before, own) === schemeIn(documents.after, name) &&
          (scopes as string[]).every((scope) => (granted as string[]).includes(scope)),
      ),
    );
  return before.security
    .filter((held) => !after.security.some((asked) => isEnough(held, asked)))
    .flatMap((held) =>
      change(
        `${before.pointer}/security`,
        "security_changed",
        `A caller with ${Object.keys(held).join(" and ") || "no credential"} may now be refused.`,
      ),
    );
}
