#pragma once

#include "solver/input/keys/rule.hpp"

namespace khamsin {

/// Every key of the case file, each declared once.
const Rule& case_rule();

// The same declarations, for people and for editors.
std::string case_reference_page();
std::string case_json_schema();

}  // namespace khamsin
