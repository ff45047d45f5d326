import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findProgram, freePort, startProgram } from "./programs.ts";

export const nginxPath = findProgram("NGINX_PATH", ["nginx"], ["/usr/sbin"]);

/** Starts nginx with gzip in front of `upstream`, on a free loopback port. */
export async function startNginx(upstream) {
  const folder = mkdtempSync(join(tmpdir(), "restline-nginx-"));
  const url = `http://127.0.0.1:${await freePort()}`;
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid ${folder}/pid; events {}
    http { access_log off; ${paths.join(" ")} gzip on; gzip_min_length 1; gzip_types application/json;
      server { listen ${new URL(url).host}; location / { proxy_set_header Accept-Encoding identity; proxy_pass ${upstream}; } } }`,
  );
  const args = ["-e", "stderr", "-c", join(folder, "nginx.conf")];
  const { stop } = await startProgram(nginxPath, args, { ready: async () => (await fetch(url)).text() });
  return { url, stop: () => stop().then(() => rmSync(folder, { recursive: true })) };
}
