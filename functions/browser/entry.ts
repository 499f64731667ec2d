// Every Web Worker starts here, so that the host and the workers share the bundles of the analyses.
const role = self.name === 'host' ? import('./host.ts') : import('./thread.ts');
// A rejection would not reach the thread that started this one, and an error does.
role.catch(reportError);
self.onmessage = async ({ data }) => (await role).receive(data);
