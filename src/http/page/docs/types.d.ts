// The part of Swagger UI that main.js uses.

declare function SwaggerUIBundle(options: Record<string, unknown>): {
  preauthorizeApiKey(scheme: string, key: string): void;
  getStore(): { subscribe(listener: () => unknown): void };
  authSelectors: { authorized(): { getIn(path: string[]): string | undefined } };
  oas3Selectors: { hasUserEditedBody(path: string, method: string): boolean };
  oas3Actions: { setRequestBodyValue(body: { value: string; pathMethod: string[] }): void };
  specActions: { updateSpec(text: string): void };
};
