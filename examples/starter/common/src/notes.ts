import type { SqlDatabase } from "restline";
import { sqlRepository } from "restline/resource";
import { boolean, integer, serializer, string } from "restline/serializer";

type NoteRow = { id: number; text: string; done: boolean };

/** Where notes are kept: the table that migrations/ makes. */
export const notes = sqlRepository<NoteRow, { DB: SqlDatabase }>({
  database: (env) => env.DB,
  table: "notes",
  columns: { id: "integer", text: "text", done: "boolean" },
});

/** What a caller may send, and what it is shown. */
export const Note = serializer({
  id: integer({ readOnly: true }),
  text: string({ minLength: 1, maxLength: 500 }),
  done: boolean({ default: false }),
});
