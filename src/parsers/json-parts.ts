// The parts of a multipart body that are JSON. `ctx.data()` has them as they came, and a schema gets their values.

import type { Context } from "../core/contracts/context.ts";
import { HttpError, refuse } from "../core/contracts/errors.ts";
import { jsonIn, jsonParser } from "../core/door.ts";
import { WHOLE_JSON } from "../http/encode-request.ts";
import type { MediaType } from "../http/media-type.ts";
import { groupBy } from "../values/group-by.ts";
import { toJson } from "../values/json.ts";
import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, typesOf } from "../values/json-schema.ts";
import type { Data } from "../values/plain-data.ts";
import { isData, mapValues, setAt } from "../values/plain-data.ts";

const JSON_PARTS = "restline.jsonParts";

export interface JsonPart {
  name: string;
  isFile: boolean;
  bytes: Uint8Array<ArrayBuffer>;
  mediaType: MediaType;
}

export function noteJsonParts(fields: object, parts: readonly JsonPart[]): void {
  Object.defineProperty(fields, JSON_PARTS, { value: parts, configurable: true });
}

/** The fields, with each JSON part under its `:json` name, unless it is a file and the schema may want one. */
export function withJsonParts(fields: Data, shape: Shape, root: JsonSchema, ctx: Context): Data {
  const read: Data = Object.create(null, Object.getOwnPropertyDescriptors(fields));
  delete read[JSON_PARTS];
  for (const [name, parts] of groupBy(partsOf(fields), (part) => part.name)) {
    const own = memberShape(shape, name.replace(/\[\]$/, ""), root);
    const leaves = [...own, ...memberShape(own, 0, root)];
    const wantsFile = leaves.some(({ type, format }) => format === "binary" || !type);
    const isAllJson = [fields[name]].flat().length === parts.length;
    if (!own.length || !isAllJson || (wantsFile && parts.some(({ isFile }) => isFile))) continue;
    const values = parts.map((part) => parsePart(part, ctx));
    const isOneValue = values.length === 1 && (Array.isArray(values[0]) || !typesOf(own).includes("array"));
    delete read[name];
    read[`${name.replace(/\[\]$/, "")}:json`] = toJson(isOneValue ? values[0] : values);
  }
  return read;
}

/** Restline's own clients send the whole body as JSON too, with each file in a part that is named for its place. */
export function wholeJsonOf(fields: Data, ctx: Context): Data | undefined {
  const part = partsOf(fields).find(({ name }) => name === WHOLE_JSON);
  if (!part && !Object.hasOwn(fields, WHOLE_JSON)) return undefined;
  const whole = part ? parsePart(part, ctx) : jsonIn(fields[WHOLE_JSON], ctx.policies.limits.depth);
  const { body, files } = (whole ?? {}) as { body?: unknown; files?: unknown };
  if (!isData(body) || !Array.isArray(files)) refuseWhole();
  const sent = mapValues(fields, (value) => [value].flat().filter((each) => each instanceof File));
  for (const entry of files.slice(0, ctx.policies.limits.fields)) {
    const [name, ...path] = Array.isArray(entry) ? entry.map(String) : [];
    const key = path.pop();
    const holder = path.reduce<unknown>(
      (at, step) => (Object.hasOwn(Object(at), step) ? (at as Data)[step] : undefined),
      body,
    );
    // Only a place that is kept for a file takes one, so an index allocates nothing.
    if (key === undefined || !Object.hasOwn(Object(holder), key) || (holder as Data)[key] !== null) refuseWhole();
    setAt(holder as Data, [key], Object.hasOwn(sent, `${name}`) ? sent[`${name}`]?.shift() : undefined);
  }
  return body;
}

function partsOf(fields: Data): readonly JsonPart[] {
  return Object.getOwnPropertyDescriptor(fields, JSON_PARTS)?.value ?? [];
}

function parsePart({ name, bytes, mediaType }: JsonPart, ctx: Context): unknown {
  const { body } = ctx.policies.limits;
  if (bytes.length > body) refuse(413, "content_too_large", `Send at most ${body} bytes in the part "${name}".`);
  try {
    return jsonParser().parse(bytes, mediaType, ctx);
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    return refuse(error.status, error.problem.code, `In the part "${name}": ${error.problem.detail}`);
  }
}

function refuseWhole(): never {
  refuse(400, "malformed_body", `The part "${WHOLE_JSON}" must hold a "body" and the places of its "files".`);
}
