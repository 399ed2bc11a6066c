// A form that calls one route of the running service.

import { problemOf, send } from "../shared/api.js";
import { curlLine } from "../shared/curl.js";
import { fill, html } from "../shared/dom.js";
import { folded, listing, pretty } from "./text.js";

/** @param {import("./types.js").Route} route */
export function trial(route) {
  const inputs = (route.parameters ?? []).map(({ name, example }) =>
    html("input", { name, value: String(example ?? ""), autocapitalize: "off", spellcheck: false }),
  );
  const isForAdmin = route.security?.some((schemes) => "adminToken" in schemes);
  const token = isForAdmin
    ? html("input", { name: "admin token", type: "password", autocomplete: "off" })
    : undefined;
  const media = route.requestBody?.content["application/json"];
  const body =
    media &&
    html(
      "textarea",
      { ariaLabel: "JSON body", rows: 10, spellcheck: false },
      pretty(media.example),
    );
  const outcome = html("div", { className: "stack", role: "status" });

  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    const query = new URLSearchParams(
      inputs.filter((it) => it.value).map((it) => [it.name, it.value]),
    );
    const path = `${route.path.slice(1)}${query.size > 0 ? `?${query}` : ""}`;
    const call = {
      path,
      method: route.method.toUpperCase(),
      body: body?.value,
      token: token?.value,
    };
    fill(outcome, "Waiting for the answer…");
    try {
      const response = await send(call);
      const status = html(
        "p",
        { className: response.ok ? "" : "problem" },
        `Status ${response.status}`,
      );
      fill(outcome, listing(curlLine(call)), status, listing(await readable(response)));
    } catch (error) {
      fill(outcome, html("p", { className: "problem" }, problemOf(error).detail));
    }
  };
  const fields = [...inputs, token].map(
    (input) => input && html("label", {}, html("code", {}, input.name), input),
  );
  const form = html(
    "form",
    { className: "stack", onsubmit },
    ...fields,
    body,
    html("button", { className: "primary" }, "Send"),
  );
  return Object.assign(folded(["Try it"], form, outcome), { className: "trial" });
}

/** @param {Response} response */
async function readable(response) {
  const type = response.headers.get("Content-Type") ?? "";
  if (type.startsWith("image/")) return `${(await response.blob()).size} bytes of ${type}`;
  return type.includes("json") ? pretty(await response.json()) : response.text();
}
