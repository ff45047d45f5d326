import { decodeJson, encodeJson } from "../../values/encoded-json.ts";
import type { AnyRow, Order } from "../repository/repository.ts";
import { exactly } from "../repository/times.ts";
import { refuseParam } from "./params.ts";

const FORMAT = 1;

export interface ListOrder extends Order {
  /** The field is one of several in the primary key. */
  isKeyPart?: boolean;
}

/** A cursor is `[format, ordering, backward, ...values]` as JSON in base64url. With no row it starts from the end. */
export function encodeCursor(orderBy: readonly Order[], backward: boolean, row: AnyRow | undefined): string {
  const values = row ? orderBy.map(({ field }) => exactly(row[field]) ?? null) : [];
  const written = values.map((value) => (typeof value === "bigint" ? { bigint: `${value}` } : value));
  return encodeJson([FORMAT, nameOf(orderBy), backward, ...written]);
}

/** A cursor is not signed. It only narrows the rows that the caller may see anyway, so a made-up one gains nothing. */
export function decodeCursor(
  text: string,
  orderBy: readonly Order[],
  param: string,
): { backward: boolean; values: unknown[]; fields: string[] } {
  const data = decodeJson(text);
  const [format, ordering, backward, ...written]: unknown[] = Array.isArray(data) ? data : [];
  const values = written.map(readValue);
  const orders = ordersNamed(`${ordering}`, orderBy);
  if (format === FORMAT && typeof ordering === "string" && ordering !== nameOf(orders)) {
    refuseParam(param, "This cursor belongs to another ordering. Start again without it.");
  }
  const isWhole = (!values.length || values.length === orders.length) && !values.includes(undefined);
  if (format !== FORMAT || ordering !== nameOf(orders) || typeof backward !== "boolean" || !isWhole) {
    refuseParam(param, "This is no cursor. Take one from a link to another page.");
  }
  return { backward, values, fields: orders.map(({ field }) => field) };
}

/** A cursor may hold one field of a key that has several. Those that it lacks are left out. */
function ordersNamed(ordering: string, orderBy: readonly ListOrder[]): readonly Order[] {
  const names = ordering.split(",");
  const named = orderBy.filter((order) => !order.isKeyPart || names.includes(nameOf([order])));
  return named.some((order) => order.isKeyPart) ? named : orderBy;
}

function readValue(written: unknown): unknown {
  if (typeof written === "number") return Number.isFinite(written) ? written : undefined;
  if (typeof written !== "object" || !written) return written;
  const digits = (written as { bigint?: unknown }).bigint;
  return typeof digits === "string" && /^-?\d{1,40}$/.test(digits) ? BigInt(digits) : undefined;
}

function nameOf(orderBy: readonly Order[]): string {
  return orderBy.map(({ field, descending }) => (descending ? `-${field}` : field)).join();
}
