// The server's routes. A refusal is thrown, with its reason and its status.

export async function request(route, body) {
  const post = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(`api/${route}`, body && post).catch(() => {
    throw new Error("The table is not answering. Is experiments.play still running?");
  });
  const answer = await response.json().catch(() => ({ error: "The table failed. Its terminal says why." }));
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}
