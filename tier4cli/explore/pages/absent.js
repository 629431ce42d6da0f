// A stock whose file cannot be read: its page comes back, with the same what-if, once the file does.

import { follow } from "./server.js";

follow(async () => location.reload());
