import type { Route } from "../core/contracts/route.ts";
import { sentJsonSchemaOf } from "../schema/schemas.ts";
import { type JsonSchema, shapeOf } from "../values/json-schema.ts";
import { embedSchema } from "./embed-schema.ts";
import { plainSchema } from "./plain-schema.ts";

export interface Output {
  outputSchema?: JsonSchema;
  /** The result stands under `result`, since the older revisions take only an object. */
  isWrapped?: boolean;
}

/** A client refuses a result that does not fit its schema, when the work is done. So there is none unless it is sure. */
export function outputOf({ response, responses = {}, successEnvelope }: Route, version: string | undefined): Output {
  const isSure = response && !successEnvelope && Object.keys(responses).every((status) => +status >= 400);
  const described = isSure && sentJsonSchemaOf(response.representation ?? response, "output", version);
  if (!described) return {};
  if (shapeOf(described, described).every(({ type }) => type === "object")) {
    return { outputSchema: { ...plainSchema(described, "result"), type: "object" } };
  }
  const wrapper: JsonSchema = { type: "object" };
  wrapper.properties = { result: embedSchema(described, wrapper, "result") };
  return { outputSchema: plainSchema(wrapper, "result"), isWrapped: true };
}
