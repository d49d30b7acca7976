// Requests to the app's own routes.

/** The server understood and said no; `fields` holds its messages by control. */
export class Refusal extends Error {
  constructor({ message, fields = {} }) {
    super(message);
    this.fields = fields;
  }
}

export async function post(route, body, timeoutMs = 30_000) {
  const isForm = body instanceof FormData;
  const response = await fetch(`/_nlin/${route}`, {
    method: "POST",
    headers: isForm ? {} : { "Content-Type": "application/json" },
    body: isForm ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(timeoutMs),
  });
  if (response.ok) return response;
  if (response.status === 413) throw new Refusal(await response.json().catch(() => ({ message: "that is too large" })));
  if (response.status === 422) throw new Refusal(await response.json());
  throw new Error(`the server answered ${response.status}`);
}

export const explain = (error) => (error instanceof Refusal ? error.message : "The server does not answer.");
