#pragma once

#include "solver/case.hpp"

namespace khamsin {

/// `overrides` are the command line's KEY.PATH=VALUE. Throws InputError, with the location, on anything
/// wrong.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides,
               const EarlierRunReaders& earlier);

/// The same from text, as if it were in `file`. `earlier` is needed only if the case names another run.
Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides = {}, const EarlierRunReaders& earlier = {});

}  // namespace khamsin
