// The part of Swagger UI that main.js uses.

declare function SwaggerUIBundle(options: Record<string, unknown>): {
  preauthorizeApiKey(scheme: string, key: string): void;
};
