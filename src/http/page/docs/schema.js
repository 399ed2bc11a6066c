// Shows a JSON Schema as a list of fields, with nested objects folded away.

import { html } from "../shared/dom.js";
import { folded, prose } from "./text.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Schema } from "./types.js" */

export class Schemas {
  /** @param {Record<string, Schema>} named */
  constructor(named) {
    this.named = named;
  }

  /**
   * The fields of an object or of a list's items, or each form of a choice.
   * @param {Schema} given
   * @returns {Child[]}
   */
  contents(given) {
    const schema = this.#resolve(given);
    if (schema.items) return this.contents(schema.items);
    const forms = formsOf(schema).flatMap((form, place) => {
      const contents = this.contents(form);
      return contents.length > 0 ? folded([nameOf(form) ?? `Form ${place + 1}`], ...contents) : [];
    });
    const fields = Object.entries(schema.properties ?? {}).map(([name, field]) =>
      this.field(name, field, schema.required?.includes(name)),
    );
    return fields.length > 0 ? [html("dl", {}, ...fields), ...forms] : forms;
  }

  /**
   * @param {string} name
   * @param {Schema} schema
   * @param {boolean} [isRequired]
   */
  field(name, schema, isRequired) {
    const contents = this.contents(schema);
    const term = html(
      "dt",
      {},
      html("code", {}, name),
      isRequired && html("small", {}, " required"),
    );
    const meaning = prose(this.#resolve(schema).description);
    const kind = html("p", { className: "soft" }, this.#kindOf(schema));
    return html(
      "div",
      {},
      term,
      html("dd", {}, meaning, kind, contents.length > 0 && folded(["Fields"], ...contents)),
    );
  }

  /**
   * Such as "list of string" or "number, at least 0".
   * @param {Schema} given
   * @returns {string}
   */
  #kindOf(given) {
    const schema = this.#resolve(given);
    if (schema.enum) return schema.enum.join(" | ");
    const forms = new Set(formsOf(schema).map((form) => this.#kindOf(form)));
    const type = [schema.type ?? []]
      .flat()
      .filter((it) => it !== "null")
      .join(" or ");
    return [
      schema.items ? `list of ${this.#kindOf(schema.items)}` : type || [...forms].join(" or "),
      schema.format === "date-time" && "RFC 3339",
      schema.minimum !== undefined && `at least ${schema.minimum}`,
      schema.exclusiveMinimum !== undefined && `above ${schema.exclusiveMinimum}`,
      schema.maximum !== undefined && `at most ${schema.maximum}`,
      schema.maxItems !== undefined && `at most ${schema.maxItems} items`,
    ]
      .filter(Boolean)
      .join(", ");
  }

  /**
   * Follows a reference, joins the parts of `allOf`, and unwraps a choice between one form and null.
   * @param {Schema} schema
   * @returns {Schema}
   */
  #resolve(schema) {
    const { $ref, allOf = [], ...own } = schema;
    const forms = formsOf(schema);
    const parts = [
      ...allOf,
      $ref && this.named[nameOf(schema) ?? ""],
      forms.length === 1 && forms[0],
    ];
    if (forms.length === 1) own.oneOf = own.anyOf = undefined;
    return [...parts.flatMap((part) => (part ? this.#resolve(part) : [])), own].reduce(
      (all, part) => ({
        ...all,
        ...part,
        oneOf: part.oneOf ?? all.oneOf,
        properties: { ...all.properties, ...part.properties },
        required: [...(all.required ?? []), ...(part.required ?? [])],
      }),
    );
  }
}

/** @type {(schema: Schema) => Schema[]} */
const formsOf = (schema) =>
  (schema.oneOf ?? schema.anyOf ?? []).filter((form) => form.type !== "null");

/** @type {(schema: Schema) => string | undefined} */
const nameOf = (schema) => schema.$ref?.split("/").at(-1);
