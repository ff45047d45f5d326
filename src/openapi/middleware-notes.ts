import type { Route } from "../core/contracts/route.ts";

export interface Parameter {
  name: string;
  in: string;
  [member: string]: unknown;
}

/** The properties by which a middleware function may describe itself. */
interface Notes {
  parameters?: readonly Parameter[];
  throws?: Record<number, string>;
  /** The methods that the others hold for. Default: all. */
  methods?: readonly string[];
}

export function middlewareNotes({ middleware, method, readOnly }: Route): Notes[] {
  return (middleware as readonly Notes[]).filter(({ methods }) => methods?.includes(readOnly ? "GET" : method) ?? true);
}
