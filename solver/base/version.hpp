#pragma once

namespace khamsin {

/// The release and the commit that it was built from.
const char* version();

}  // namespace khamsin
