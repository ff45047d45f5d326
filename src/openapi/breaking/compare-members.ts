import { isData } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import { type BreakingChange, change, type Direction, type Part, partOf, unexpected } from "./comparison.ts";

/** Two schemas that are still to be compared, and where they stand. */
export interface Inner {
  pointer: string;
  sent: unknown;
  taken: unknown;
}

/** Compares which members two objects have, and pairs their schemas. */
export function compareMembers(
  sent: Part,
  taken: Part,
  direction: Direction,
): { faults: BreakingChange[]; inner: Inner[] } {
  const faults: BreakingChange[] = [];
  const inner: Inner[] = [];
  const isRequest = direction === "request";
  const [own, known] = [partOf(sent.properties), partOf(taken.properties)];
  const [before, after] = isRequest ? [own, known] : [known, own];
  const earlierOthers = (isRequest ? sent : taken).additionalProperties;
  const [promised, needed] = [requiredIn(sent), requiredIn(taken)];
  const schemaIn = (members: Part, name: string) => (Object.hasOwn(members, name) ? members[name] : earlierOthers);

  for (const name of new Set([...Object.keys(own), ...Object.keys(known), ...needed])) {
    const pointer = `/properties${pointerTo(name)}`;
    const [was, is] = [Object.hasOwn(before, name), Object.hasOwn(after, name)];
    // A server that passes over a member has dropped what the client meant by it.
    if (was && !is) {
      faults.push(...change(pointer, "property_removed", `The property "${name}" is gone.`));
      continue;
    }
    if (needed.has(name) && !promised.has(name)) {
      const [code, news] = isRequest
        ? ["property_required", "now required"]
        : ["property_optional", "no longer always sent"];
      faults.push(...change(pointer, code, `The property "${name}" is ${news}.`));
    }
    if (was || (is && isData(earlierOthers)))
      inner.push({ pointer, sent: schemaIn(own, name), taken: schemaIn(known, name) });
  }

  if (sent.additionalProperties === false) return { faults, inner };
  const pointer = "/additionalProperties";
  if (taken.additionalProperties !== false) {
    inner.push({ pointer, sent: sent.additionalProperties, taken: taken.additionalProperties });
  } else if (isRequest) {
    // Clients pass over members of a response that they do not know, but a server that is closed does not.
    faults.push(...unexpected(direction, pointer, "properties_closed", "other properties"));
  }
  return { faults, inner };
}

function requiredIn({ required }: Part): Set<string> {
  return new Set(Array.isArray(required) ? required : []);
}
