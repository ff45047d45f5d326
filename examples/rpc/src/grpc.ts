import { createServer, type Http2Server } from "node:http2";
import { Code, ConnectError, createContextKey, createContextValues, type HandlerContext } from "@connectrpc/connect";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import type { Problem, Runtime } from "restline";
import type { Member } from "./library.ts";
import { caller, libraryRoutes, rpcPath } from "./service.ts";

/** The third argument of `api.fetch` for a gRPC call. It is passed inside the process, so no caller can forge it. */
export interface GrpcRuntime extends Runtime {
  /** The mount calls it in the place of answering, once the guards have passed the call. */
  admit(member: Member): Response;
}

type AskApi = (request: Request, runtime: GrpcRuntime) => Response | Promise<Response>;

/** The api's `limits.body` never sees a message. This is its default. */
const MAX_MESSAGE_BYTES = 2 * 1024 * 1024;

const CODE_BY_STATUS: Partial<Record<number, Code>> = {
  400: Code.InvalidArgument,
  401: Code.Unauthenticated,
  403: Code.PermissionDenied,
  404: Code.Unimplemented,
  413: Code.ResourceExhausted,
  429: Code.ResourceExhausted,
  503: Code.Unavailable,
};

const peerAddress = createContextKey<string | undefined>(undefined);

/** A server for native gRPC, over HTTP/2 without TLS. The api judges each call before any of its messages is read. */
export function createGrpcServer(askApi: AskApi): Http2Server {
  const answer = connectNodeAdapter({
    routes: libraryRoutes,
    connect: false,
    grpcWeb: false,
    readMaxBytes: MAX_MESSAGE_BYTES,
    contextValues: ({ socket }) => createContextValues().set(peerAddress, socket.remoteAddress),
    requestGate: (call) => passGuards(call, askApi),
  });
  return createServer((request, response) => {
    try {
      answer(request, response);
    } catch {
      // The adapter throws when it cannot make a URL of `:authority`, which would end the process.
      response.writeHead(400).end();
    }
  });
}

/** Sends the call's metadata through the api with no body, so that its messages are left to stream. */
async function passGuards(call: HandlerContext, askApi: AskApi): Promise<void> {
  const url = new URL(rpcPath(call.method), call.url);
  let member: Member | undefined;
  const response = await askApi(
    new Request(url, { method: "POST", headers: call.requestHeader, signal: call.signal }),
    {
      remoteAddr: { hostname: call.values.get(peerAddress) },
      admit(admitted) {
        member = admitted;
        return new Response(null, { status: 204 });
      },
    },
  );
  if (!member || !response.ok) throw await refusalOf(response);
  call.values.set(caller, member);
  for (const [name, value] of metadataOf(response)) call.responseHeader.append(name, value);
}

async function refusalOf(response: Response): Promise<ConnectError> {
  const { detail } = (await response.json()) as Problem;
  return new ConnectError(detail, CODE_BY_STATUS[response.status] ?? Code.Internal, metadataOf(response));
}

/** The headers that are not about the api's own body, such as `Retry-After` and `X-RateLimit-Remaining`. */
function metadataOf(response: Response): Headers {
  const metadata = new Headers();
  response.headers.forEach((value, name) => {
    if (!name.startsWith("content-")) metadata.append(name, value);
  });
  return metadata;
}
