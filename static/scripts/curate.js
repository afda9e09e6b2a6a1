// The curator's screens are plain links and forms. These modules make them quick.

import "./drafts.js"; // first, so that the others find the fields as they were left
import "./alignment.js";
import "./boxes.js";
import "./bulk.js";
import "./keys.js";
import "./live.js";
import "./map.js";
import "./poll.js";
import "./uploads.js";
