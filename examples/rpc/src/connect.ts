import { createConnectRouter, createContextValues } from "@connectrpc/connect";
import { universalServerRequestFromFetch, universalServerResponseToFetch } from "@connectrpc/connect/protocol";
import { HttpError } from "restline";
import type { Member } from "./library.ts";
import { caller, libraryRoutes, rpcPath } from "./service.ts";

// gRPC itself needs HTTP trailers, which a fetch handler cannot send. grpc.ts serves it.
const { handlers } = libraryRoutes(createConnectRouter({ grpc: false }));

/** Answers a Connect or gRPC-Web request from a member who has passed the api's guards. */
export async function answerRpc(request: Request, member: Member): Promise<Response> {
  const { pathname } = new URL(request.url);
  const handler = handlers.find(({ method }) => rpcPath(method) === pathname);
  if (!handler) throw new HttpError(404, { code: "unknown_method", detail: "The service has no such method." });
  const contextValues = createContextValues().set(caller, member);
  return universalServerResponseToFetch(
    await handler({ ...universalServerRequestFromFetch(request, {}), contextValues }),
  );
}
