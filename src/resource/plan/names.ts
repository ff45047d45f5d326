import type { VersionVariant } from "../../core/contracts/policies.ts";
import { inverted, translated } from "../../schema/renames.ts";

/** What one version calls a field of the newest, or a path to one: `lines.price`, `lines__price`. */
export type NameIn = (name: string) => string;

/** The same for the members of the field `name`. */
export function namesWithin(nameIn: NameIn, name: string): NameIn {
  return (member) => nameIn(`${name}.${member}`).slice(nameIn(name).length + 1);
}

export function namesOf({ renamed = {} }: object & Pick<VersionVariant, "renamed">): NameIn {
  const older = inverted(renamed);
  if (!Object.keys(older).length) return (name) => name;
  return (name) =>
    Object.hasOwn(older, name) || !name.includes("__")
      ? translated(older, name)
      : translated(older, name.replaceAll("__", ".")).replaceAll(".", "__");
}
