// A real OpenID provider on loopback, with its defaults where it has them: node server.js PORT REDIRECT_URI
// The pages are written here, since the package's own load a font from the internet.
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const [port, redirectUri] = process.argv.slice(2);
const secret = "for-tests-only";
const roles = { "qa-lead": ["dxdecision.read-qa"], porter: [] };
const signingKey = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;

const provider = new Provider(`http://localhost:${port}`, {
  clients: [
    { client_id: "console", client_secret: secret, redirect_uris: [redirectUri] },
    { client_id: "lis", client_secret: secret, grant_types: ["client_credentials"], response_types: [] },
  ],
  claims: { profile: ["preferred_username"], roles: ["roles"] },
  cookies: { keys: [randomUUID()] },
  jwks: { keys: [signingKey.export({ format: "jwk" })] },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: () => ({ audience: "dx", scope: "dxdecision.send", accessTokenFormat: "jwt" }),
    },
  },
  findAccount: (_, id) => ({
    accountId: id,
    claims: () => ({ sub: id, preferred_username: nameOf(id), roles: roles[nameOf(id)] }),
  }),
  renderError: (context, error) => {
    context.body = error;
  },
});

const idOf = (name) => Buffer.from(name).toString("hex");
const nameOf = (id) => Buffer.from(id, "hex").toString();

const page = `<!doctype html><title>Hospital</title>
<form method="post">
  <label>User <input name="user"></label>
  <button>Continue</button>
  <button name="cancel">Cancel</button>
</form>`;

async function outcomeOf(form, { client_id: clientId, scope }) {
  if (form.has("cancel")) {
    return { error: "access_denied" };
  }

  const accountId = idOf(form.get("user"));
  const grant = new provider.Grant({ accountId, clientId });
  grant.addOIDCScope(scope);
  return { login: { accountId }, consent: { grantId: await grant.save() } };
}

async function interact(request, response) {
  if (request.method === "GET") {
    response.writeHead(200, { "Content-Type": "text/html" }).end(page);
    return;
  }

  const { params } = await provider.interactionDetails(request, response);
  const form = new URLSearchParams(await text(request));
  await provider.interactionFinished(request, response, await outcomeOf(form, params));
}

const protocol = provider.callback();
createServer((request, response) =>
  request.url.startsWith("/interaction/") ? interact(request, response) : protocol(request, response),
).listen(port, "127.0.0.1", () => console.log("listening"));
