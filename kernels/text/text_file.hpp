// The one place where users' files are read and decoded.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace khamsin {

std::string read_bytes(const std::filesystem::path& file);

/// UTF-8 with plain line feeds, from UTF-8 or UTF-16 (with or without a byte-order mark) or else Latin-1.
/// No-break spaces become spaces, and typeset minus signs hyphens.
std::string decode_text(std::string_view bytes);

std::vector<std::string_view> split_lines(std::string_view text);
std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
std::string joined(const std::vector<std::string>& words, std::string_view separator = ", ");

/// A finite number as C or Fortran writes it (1.5e-3, 1.5D-3, 1.5-300), and nothing else.
std::optional<double> parse_number(std::string_view text);

/// The fields of a row that semicolons, tabs, commas or spaces divide, without quotes or empty ones at the
/// end. Commas count as decimal points wherever something else divides the row.
/// Without a `divider`, the row itself shows which it is. A comment is left out.
std::vector<std::string> split_fields(std::string_view row, char divider = 0);
/// The words of a row's comment, which starts with #, %, ! or //.
std::string_view comment_of(std::string_view row);

/// All of the fields as numbers, or nothing if one is not.
std::optional<std::vector<double>> parse_numbers(const std::vector<std::string>& fields);

}  // namespace khamsin
