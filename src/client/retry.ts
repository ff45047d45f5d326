/** The milliseconds that a refusal asks to wait, or `NaN` where it asks for none or the call is unsafe to repeat. */
export function retryDelay({ method, headers }: Request, response: Response): number {
  // RFC 9110 §9.2.2
  const repeatable = /^(GET|HEAD|OPTIONS|QUERY|PUT|DELETE)$/.test(method) || headers.has("idempotency-key");
  const after = (repeatable && response.status > 399 && response.headers.get("retry-after")) || "";
  return /^\d+$/.test(after) ? +after * 1000 : Date.parse(after) - Date.now();
}

export function sleep(ms: number, signal: AbortSignal | null | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, ms);
    signal?.addEventListener("abort", abort, { once: true });
  });
}
