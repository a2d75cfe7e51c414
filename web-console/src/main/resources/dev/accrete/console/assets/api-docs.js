// Without a null validatorUrl, Swagger UI sends the document's address to its makers.
SwaggerUIBundle({ url: "/api/v1/openapi.json", dom_id: "#api", validatorUrl: null });
