import { createApi } from "../../src/index.ts";
import { idempotency, memoryIdempotencyStore } from "../../src/middleware/index.ts";
import { resource, sqlRepository } from "../../src/resource/index.ts";
import { integer, owned, serializer, string } from "../../src/serializer/index.ts";
import { read } from "../support/call.ts";

export const postgresNotes = [
  "DROP SCHEMA public CASCADE",
  "CREATE SCHEMA public",
  "CREATE TABLE notes (id serial PRIMARY KEY, title text NOT NULL)",
  "CREATE TABLE lines (id serial PRIMARY KEY, note integer NOT NULL REFERENCES notes, words text NOT NULL)",
];

export const sqliteNotes = postgresNotes.slice(2).map((sql) => sql.replace("serial", "INTEGER"));

/** `/notes` writes one statement, and `/books` a transaction with its lines. Both take an Idempotency-Key. */
export function notesApi(database, options = {}) {
  const errors = [];
  const api = createApi({ onError: (error) => void errors.push(error) });
  const notes = sqlRepository({ database, table: "notes", columns: { id: "integer", title: "text" } });
  const lines = sqlRepository({ database, table: "lines", columns: { id: "integer", note: "integer", words: "text" } });
  const fields = { id: integer({ readOnly: true }), title: string() };
  const Line = serializer({ id: integer({ readOnly: true }), words: string() });
  const middleware = [idempotency({ store: memoryIdempotencyStore(), by: () => "all" })];
  const shared = { repository: notes, middleware, ...options };
  resource(api, "/notes", { name: "notes", serializer: serializer(fields), ...shared });
  const Book = serializer({ ...fields, lines: owned(Line, { repository: lines, from: "note" }) });
  resource(api, "/books", { name: "books", serializer: Book, ...shared });
  const send = (method, path, json?, key = crypto.randomUUID()) =>
    read(api, path, { method, json, headers: { "idempotency-key": key } });
  return { api, send, errors, notes, lines };
}
