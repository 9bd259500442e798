// A Node-RED node that streams what it receives to a test, and a route by which the test sends messages to any node.
module.exports = function (RED) {
  const backlog = [];
  let stream;

  RED.nodes.registerType("probe", function (config) {
    RED.nodes.createNode(this, config);
    this.on("input", (msg) => {
      backlog.push(`${JSON.stringify({ of: config.of, msg })}\n`);
      stream?.write(backlog.splice(0).join(""));
    });
  });

  RED.httpAdmin.get("/probe", (_request, response) => {
    stream = response;
    response.flushHeaders();
    response.write(backlog.splice(0).join(""));
  });

  RED.httpAdmin.post("/probe/:id", ({ params, body }, response) => {
    const node = RED.nodes.getNode(params.id);
    for (const msg of body) node?.receive(msg);
    response.sendStatus(node ? 204 : 404);
  });
};
