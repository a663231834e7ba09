using System.Net;
using System.Text.Json.Nodes;

namespace Chm.Reports.Live;

/// <summary>The answer to one of the live page's requests.</summary>
internal sealed record Reply(HttpStatusCode Status, string ContentType, string Body)
{
    public static Reply WithAsset(string name, string contentType) =>
        new(HttpStatusCode.OK, contentType, Assets.Read(name));

    public static Reply WithJson(JsonObject body) => new(HttpStatusCode.OK, "application/json", Json.Format(body));

    public static Reply Refusal(HttpStatusCode status, string reason) =>
        new(status, "text/plain; charset=utf-8", reason);
}
