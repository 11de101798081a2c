# The HTTP route of each RPC. The generators read this file (make generate), and so does routes.go.
type: google.api.Service
config_version: 3

http:
  rules:
    - {selector: rwa.v1.RWAService.Compute, post: "/v1/paths:compute", body: "*"}
    - {selector: rwa.v1.RWAService.Optimize, post: "/v1/sets:optimize", body: "*"}
    - {selector: rwa.v1.RWAService.GetTopology, get: "/v1/topology"}
    - {selector: rwa.v1.RWAService.ListAlgorithms, get: "/v1/algorithms"}
    - {selector: rwa.v1.RWAService.ListObjectives, get: "/v1/objectives"}
    - {selector: rwa.v1.RWAService.ListPeers, get: "/v1/peers"}
    - {selector: rwa.v1.RWAService.AddLightpath, post: "/v1/lightpaths", body: "*"}
    - {selector: rwa.v1.RWAService.AddLightpathSet, post: "/v1/sets", body: "*"}
    - {selector: rwa.v1.RWAService.ConfirmLightpath, post: "/v1/lightpaths/{id}:confirm", body: "*"}
    - {selector: rwa.v1.RWAService.GetLightpath, get: "/v1/lightpaths/{id}"}
    - {selector: rwa.v1.RWAService.ListLightpaths, get: "/v1/lightpaths"}
    - {selector: rwa.v1.RWAService.RemoveLightpath, delete: "/v1/lightpaths/{id}"}
    - {selector: rwa.v1.RWAService.RerouteLightpath, post: "/v1/lightpaths/{id}:reroute", body: "*"}
    - {selector: rwa.v1.RWAService.PlanReoptimization, post: "/v1/plans:compute", body: "*"}
    - {selector: rwa.v1.RWAService.ApplyReoptimization, post: "/v1/plans:apply", body: "*"}
    - {selector: rwa.v1.RWAService.SettleLightpath, post: "/v1/lightpaths/{id}:settle", body: "*"}
    - {selector: rwa.v1.RWAService.SetLinkState, put: "/v1/links/{link}/state", body: "*"}
    - {selector: rwa.v1.RWAService.SetNodeState, put: "/v1/nodes/{node}/state", body: "*"}
    - {selector: rwa.v1.RWAService.MarkChannels, post: "/v1/links/{link}:mark", body: "*"}
    - {selector: rwa.v1.RWAService.ReplaceTopology, put: "/v1/topology", body: "*"}
    - {selector: rwa.v1.RWAService.Watch, get: "/v1/events"}
    - {selector: rwa.v1.RWAService.ExportState, get: "/v1/state"}
    - {selector: rwa.v1.RWAService.ImportState, post: "/v1/state", body: "*"}
    - {selector: rwa.v1.OperatorService.PinLightpath, post: "/v1/lightpaths/{id}:pin", body: "*"}
    - {selector: rwa.v1.OperatorService.ClearReports, post: "/v1/peers/{peer}:clear-reports", body: "*"}
