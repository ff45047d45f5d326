import { callOf } from "./call.ts";
import { stateOf } from "./dom.ts";
import { toast } from "./messages.ts";
import { type Call, prepare, session } from "./session.ts";

/** Copies the command for the button's form, or else for the page's own request. */
export async function copyCurl({ form }: HTMLButtonElement): Promise<void> {
  const command = curlOf(form ? callOf(form) : { url: `${stateOf().url}` });
  try {
    await navigator.clipboard.writeText(command);
    toast(session.credential ? "Copied. The command holds your credential." : "Copied.");
  } catch {
    // Plain http has no clipboard.
    prompt("Copy this command:", command);
  }
}

function curlOf(call: Call): string {
  const { method, body } = call;
  const [url, headers] = prepare({ ...call, accept: "application/json" });
  const words = ["curl -g", quote(url.href)];
  if (method) words.push("-X", quote(method));
  for (const [name, value] of Object.entries(headers)) words.push("-H", quote(`${name}: ${value}`));
  // `-d` and `-F` would read a file for a value that starts with `@`.
  if (body instanceof FormData) {
    for (const [name, value] of body) {
      if (value instanceof File) words.push("-F", quote(`${name}=@${JSON.stringify(value.name)};type=${value.type}`));
      else words.push("--form-string", quote(`${name}=${value}`));
    }
  } else if (body instanceof File) words.push("--data-binary", quote(`@${body.name}`));
  else if (body) words.push("--data-raw", quote(body));
  return words.join(" ");
}

function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}
