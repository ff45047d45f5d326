import { type Context, createApi, HttpError } from "restline";
import { bearerAuth, secretsMatch } from "restline/auth";
import { userIs } from "restline/permissions";
import { throttle } from "restline/throttle";
import { answerRpc } from "./connect.ts";
import { LibraryService } from "./generated/library_pb.ts";
import type { GrpcRuntime } from "./grpc.ts";
import { findBook, listBooks, type Member } from "./library.ts";
import { RPC_PREFIX, rpcPath } from "./service.ts";

interface Env {
  READER_TOKEN?: string;
  STAFF_TOKEN?: string;
}

const api = createApi<Env, Member>({
  authenticators: [bearerAuth({ verify: (token, { env }) => findMember(env, token) })],
  throttles: [throttle({ name: "member", rate: "30/min", by: "user" })],
});

api.get("/books", ({ user, url }) => listBooks(user, url.searchParams.get("author") ?? ""));

api.get("/books/:id", ({ user, params }) => {
  const book = findBook(user, params.id);
  if (!book) throw new HttpError(404, { code: "book_not_found", detail: "No such book." });
  return book;
});

// Both mounts inherit the api's authenticator and throttle. A method with rules of its own has a mount of its own.
api.mount(RPC_PREFIX, serveRpc, { keepPrefix: true });
api.mount(rpcPath(LibraryService.method.takeStock), serveRpc, {
  keepPrefix: true,
  permissions: [userIs((member) => member.staff, "Only staff take stock.")],
});

export default api;

function serveRpc(request: Request, _env: Env, runtime: Partial<GrpcRuntime> | undefined, ctx: Context<Env, Member>) {
  // The guards let no anonymous caller this far.
  const member = ctx.user as Member;
  return runtime?.admit ? runtime.admit(member) : answerRpc(request, member);
}

async function findMember(env: Env, token: string): Promise<Member | null> {
  if (await secretsMatch(token, env.STAFF_TOKEN)) return { id: "staff", staff: true };
  return (await secretsMatch(token, env.READER_TOKEN)) ? { id: "reader", staff: false } : null;
}
