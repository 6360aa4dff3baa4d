#include "solver/base/warnings.hpp"

#include <algorithm>
#include <regex>

#include "kernels/text/text_file.hpp"
#include "solver/base/log.hpp"

namespace khamsin {
namespace {

std::string without_numbers(const std::string& text) {
  static const std::regex number(R"(-?\b\d[\d.]*(e[-+]?\d+)?)");
  return std::regex_replace(text, number, "#");
}

std::vector<std::string> mentions_of(const std::string& group) {
  return {"particles.groups." + group + ".", "particles.groups." + group + ":", "group '" + group + "'"};
}

}  // namespace

std::string Warnings::group_in(const std::string& text) const {
  std::string longest;  // since one name may start with another
  for (const std::string& group : groups_) {
    for (const std::string& mention : mentions_of(group)) {
      if (group.size() > longest.size() && text.find(mention) != std::string::npos) longest = group;
    }
  }
  return longest;
}

std::string Warnings::kind_of(const std::string& text) const {
  const std::string group = group_in(text);
  if (group.empty()) return text;
  std::string kind = text;
  for (const std::string& mention : mentions_of(group)) {
    for (std::size_t at = kind.find(mention); at != std::string::npos; at = kind.find(mention))
      kind.replace(at, mention.size(), "a group");
  }
  return without_numbers(kind);
}

std::vector<std::string> Warnings::news_in(const std::vector<std::string>& texts) {
  std::vector<std::string> fresh, news;
  for (const std::string& text : texts) {
    if (seen_.insert(text).second && !kinds_of_earlier_shapes_.contains(without_numbers(text)))
      fresh.push_back(text);
  }
  const std::map<std::string, std::string> earlier_kinds = kinds_;
  for (const std::string& text : fresh) {
    const std::string kind = kind_of(text);
    if (kinds_.emplace(kind, group_in(text)).first->second != group_in(text)) {
      held_back_ += earlier_kinds.contains(kind) ? 1 : 0;
      continue;
    }
    std::vector<std::string> others;
    for (const std::string& other : fresh) {
      const std::string name = "'" + group_in(other) + "'";
      if (kind_of(other) == kind && group_in(other) != group_in(text) &&
          std::ranges::count(others, name) == 0)
        others.push_back(name);
    }
    news.push_back(others.empty() ? text
                                  : fmt::format("{}. Likewise for the group{} {}", text,
                                                others.size() > 1 ? "s" : "", joined(others)));
  }
  return news;
}

void Warnings::give(const std::vector<std::string>& warnings) {
  for (const std::string& warning : news_in(warnings)) warn(ranks_, warning);
}

void Warnings::give_notes(const std::vector<std::string>& notes) {
  for (const std::string& note : news_in(notes)) log_line(ranks_, "note: " + note);
}

void Warnings::begin_shape() {
  for (const std::string& text : seen_) kinds_of_earlier_shapes_.insert(without_numbers(text));
  held_back_ = 0;
}

}  // namespace khamsin
