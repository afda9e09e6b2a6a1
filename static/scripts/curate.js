// The curator's screens are plain links and forms. These modules make them quick.

import "./boxes.js";
import "./keys.js";
import "./live.js";
import "./poll.js";
import "./uploads.js";
