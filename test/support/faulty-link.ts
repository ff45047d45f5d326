import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A loopback relay to the server at `target`, which breaks as a network does. */
export async function faultyLink(target: string) {
  const url = new URL(target);
  const serverPort = Number(url.port);
  const sockets = new Set();
  let fault: { when: "before" | "after"; pattern: RegExp; next?: () => void } | undefined;

  const relay = createServer((client) => {
    const server = connect(serverPort, "127.0.0.1");
    /** The fault whose statement has been sent on, and whose answer is to be lost. */
    let struck: typeof fault;
    const cut = (own?: typeof fault) => {
      for (const socket of [client, server]) socket.destroy();
      own?.next?.();
    };
    for (const socket of [client, server]) {
      sockets.add(socket.setNoDelay());
      socket.on("error", () => {}).on("close", () => sockets.delete(socket) && cut());
    }
    client.on("data", (bytes) => {
      const own = fault?.pattern.test(bytes.toString("latin1")) ? fault : undefined;
      if (own) fault = undefined;
      if (own?.when === "before") return cut(own);
      struck ??= own;
      server.write(bytes);
    });
    // Some clients have a statement described before they run it. CommandComplete is the message that says it ran.
    const isDone = (bytes) => /C\0\0\0.(INSERT|UPDATE|DELETE|SELECT|COMMIT)/s.test(bytes.toString("latin1"));
    server.on("data", (bytes) => (struck && isDone(bytes) ? cut(struck) : client.write(bytes)));
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const { port } = relay.address();
  url.port = `${port}`;

  return {
    url: url.href,
    /** Breaks the connection that next sends a match: before the server gets it, or after it has run it. */
    cutOnce(when: "before" | "after", pattern: RegExp, next?: () => void) {
      fault = { when, pattern, next };
    },
    /** Ends all connections, and refuses new ones. */
    down() {
      relay.close();
      for (const socket of sockets) socket.destroy();
    },
    up: () => once(relay.listen(port, "127.0.0.1"), "listening"),
  };
}
