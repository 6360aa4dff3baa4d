#include "kernels/text/text_file.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <iterator>

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

void append_utf8(std::string& text, unsigned code) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr unsigned lead[] = {0x00, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(lead[extra] | code >> (6 * extra));
  for (int n = extra - 1; n >= 0; --n) text += static_cast<char>(0x80 | ((code >> (6 * n)) & 0x3f));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t at) -> unsigned {
    return static_cast<unsigned char>(bytes[at + (big_endian ? 0 : 1)]) << 8 |
           static_cast<unsigned char>(bytes[at + (big_endian ? 1 : 0)]);
  };
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    unsigned code = unit(at);
    if ((code & 0xfc00) == 0xd800 && at + 3 < bytes.size())
      code = 0x10000 + ((code & 0x3ff) << 10) + (unit(at += 2) & 0x3ff);
    append_utf8(text, code);
  }
  return text;
}

bool is_utf8(std::string_view bytes) {
  int expected = 0;
  for (const unsigned char byte : bytes) {
    if ((expected > 0) != ((byte & 0xc0) == 0x80) || byte > 0xf4) return false;
    expected = expected > 0 ? expected - 1 : byte >= 0xf0 ? 3 : byte >= 0xe0 ? 2 : byte >= 0xc0 ? 1 : 0;
  }
  return expected == 0;
}

std::string to_utf8(std::string_view bytes) {
  const bool big_endian =
      bytes.starts_with("\xfe\xff") || (bytes.size() > 3 && bytes[0] == 0 && bytes[2] == 0);
  if (big_endian || bytes.starts_with("\xff\xfe") || (bytes.size() > 3 && bytes[1] == 0 && bytes[3] == 0))
    return from_utf16(bytes, big_endian);
  if (is_utf8(bytes)) return std::string(bytes);
  std::string text;
  for (const unsigned char byte : bytes) append_utf8(text, byte);
  return text;
}

constexpr std::string_view spreadsheet_errors[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                                   "#NAME?", "#NUM!",   "#NULL!"};

/// Where a comment begins, or the row's length. Besides '#', those of Matlab, Fortran and C count after a
/// space.
std::size_t start_of_comment(std::string_view row) {
  bool quoted = false;
  for (std::size_t at = 0; at < row.size(); ++at) {
    const std::string_view rest = row.substr(at);
    quoted = quoted != (rest[0] == '"');
    const bool after_space = at == 0 || row[at - 1] == ' ' || row[at - 1] == '\t';
    // A spreadsheet's errors start with '#' too, and must not pass for comments.
    const auto is_error = [&](std::string_view error) { return rest.starts_with(error); };
    const bool is_hash = rest[0] == '#' && std::ranges::none_of(spreadsheet_errors, is_error);
    if (!quoted && (is_hash || (after_space && (rest[0] == '%' || rest[0] == '!' || rest.starts_with("//")))))
      return at;
  }
  return row.size();
}

char divider_of(std::string_view row) {
  if (row.find(';') != std::string_view::npos) return ';';
  const std::size_t comma = row.find(',');
  if (comma == std::string_view::npos)
    return row.find('\t') != std::string_view::npos && row.find(' ') == std::string_view::npos ? '\t' : ' ';
  // In "0,5 1,25" every comma stands between digits, and so does a space.
  bool has_gap = false;
  for (std::size_t at = 0; at < row.size(); ++at) {
    const bool after_digit = at > 0 && std::isdigit(static_cast<unsigned char>(row[at - 1])) != 0;
    const bool before_digit =
        at + 1 < row.size() && std::isdigit(static_cast<unsigned char>(row[at + 1])) != 0;
    if (row[at] == ',' && !(after_digit && before_digit)) return ',';
    has_gap = has_gap || (after_digit && (row[at] == ' ' || row[at] == '\t'));
  }
  return has_gap ? ' ' : ',';
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored))
    throw InputError("{}: this is a folder. Name a file", file.string());
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw InputError("{}: cannot be read ({}). Check the path", file.string(), std::strerror(errno));
  return {std::istreambuf_iterator<char>(stream), {}};
}

std::string decode_text(std::string_view bytes) {
  static constexpr std::pair<std::string_view, std::string_view> replacements[] = {
      {"\r\n", "\n"}, {"\r", "\n"},    {"\x1a", ""},    {"\ufeff", ""},
      {"\u200b", ""}, {"\u00a0", " "}, {"\u202f", " "}, {"\u2212", "-"}};
  const std::string raw = to_utf8(bytes);
  std::string text;
  text.reserve(raw.size());
  for (std::string_view rest = raw; !rest.empty();) {
    const bool is_plain = rest[0] >= ' ' && rest[0] <= '~';
    const auto* const match =
        is_plain ? std::end(replacements)
                 : std::find_if(std::begin(replacements), std::end(replacements),
                                [&](const auto& pair) { return rest.starts_with(pair.first); });
    const bool replaced = match != std::end(replacements);
    text += replaced ? match->second : rest.substr(0, 1);
    rest.remove_prefix(replaced ? match->first.size() : 1);
  }
  return text;
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    lines.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first == std::string_view::npos ? std::string_view{}
                                         : text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return result;
}

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) text.append(&word == words.data() ? "" : separator).append(word);
  return text;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  std::string plain(text);
  std::replace_if(
      plain.begin(), plain.end(), [](char letter) { return letter == 'd' || letter == 'D' || letter == 'E'; },
      'e');
  // Fortran drops the letter to make room for a third digit.
  if (const std::size_t sign = plain.find_last_of("+-");
      sign != std::string::npos && sign > 0 && sign + 4 == plain.size() &&
      plain.find('e') == std::string::npos && plain.find('.') < sign) {
    plain.insert(sign, 1, 'e');
  }
  double value = 0;
  const auto [end, status] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (status != std::errc{} || end != plain.data() + plain.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::string_view comment_of(std::string_view row) {
  row.remove_prefix(start_of_comment(row));
  return trimmed(row.substr(std::min(row.find_first_not_of("#%!/"), row.size())));
}

std::vector<std::string> split_fields(std::string_view row, char divider) {
  row = row.substr(0, start_of_comment(row));
  if (divider == 0) divider = divider_of(row = trimmed(row));
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char letter : row) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (quoted || (letter != divider && !(divider == ' ' && letter == '\t'))) {
      fields.back() += letter == ',' ? '.' : letter;
    } else if (divider != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) field = std::string(trimmed(field));
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

std::optional<std::vector<double>> parse_numbers(const std::vector<std::string>& fields) {
  std::vector<double> numbers;
  for (const std::string& field : fields) {
    const std::optional<double> number = parse_number(field);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace khamsin
