# What the OpenAPI document says beyond the .proto files and routes.yaml (make generate).
openapiOptions:
  file:
    - file: rwa/v1/service.proto
      option:
        info:
          title: rwad
          version: v1
          description: Routing and wavelength assignment. Routes that change the network need --http-api read-write.
        securityDefinitions:
          security:
            token:
              type: TYPE_API_KEY
              in: IN_HEADER
              name: Authorization
              description: '"Bearer TOKEN", if the server has tokens.'
        security:
          - securityRequirement: {token: {}}
          - {}
  method:
    - method: rwa.v1.RWAService.Watch
      option:
        produces: [application/x-ndjson]
    - method: rwa.v1.RWAService.ExportState
      option:
        summary: ExportState gives the stored state as one JSON document.
        responses:
          "200":
            description: The document itself. If the export fails midway, the connection breaks.
            schema: {jsonSchema: {type: [OBJECT]}}
            headers:
              Rwad-Stale: {type: boolean, description: "Present if the document is this server's own copy, which the store has not confirmed."}
    - method: rwa.v1.RWAService.ImportState
      option:
        description: The body is the document itself, as GET /v1/state gave it, and has no chunks.
