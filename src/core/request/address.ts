import type { AppOptions } from "../contracts/api.ts";
import type { Runtime } from "../contracts/context.ts";

/** The peer is in the handler's third argument, or on Deno and Bun in its second, or on Workers in a header. */
export function callerAddress(
  request: Request,
  env: unknown,
  runtime: Runtime | undefined,
  { clientIp }: AppOptions,
): string | null {
  const peer = peerAddress(request, runtime) ?? peerAddress(request, env as Runtime) ?? workersAddress(request);
  return clientIp ? clientIp(request, peer) : peer;
}

function peerAddress(request: Request, runtime: Runtime | undefined): string | undefined {
  // The argument may be `env`, in which `requestIP` could be any variable.
  return typeof runtime?.requestIP === "function" ? runtime.requestIP(request)?.address : runtime?.remoteAddr?.hostname;
}

/** Only on Workers is this header Cloudflare's. Anywhere else the caller wrote it. */
function workersAddress(request: Request): string | null {
  return onWorkers() ? request.headers.get("cf-connecting-ip") : null;
}

export function onWorkers(): boolean {
  return globalThis.navigator?.userAgent === "Cloudflare-Workers";
}

/**
 * A `clientIp` for an app behind `count` proxies of its own, each of which appends to `X-Forwarded-For`.
 * What the caller wrote into that header is never reached. On Workers, do not count Cloudflare.
 *
 * @example
 * createApi({ clientIp: trustProxies(1) });
 */
export function trustProxies(count: number): (request: Request, peer: string | null) => string | null {
  if (!Number.isInteger(count) || count < 1) {
    throw new Error(`trustProxies(${count}) needs the number of proxies in front of the app: 1 or more.`);
  }
  return (request, peer) => {
    const hops = (request.headers.get("x-forwarded-for") ?? "").split(",").map((hop) => hop.trim());
    // Cloudflare appends the peer, which the other runtimes leave out.
    if (hops.at(-1) === workersAddress(request)) hops.pop();
    return hops.at(-count)?.replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, "$1$3") || peer;
  };
}
