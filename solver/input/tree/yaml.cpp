#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <map>

#include "solver/input/tree/entry.hpp"

namespace khamsin {
namespace {

// Aliases can make a short file stand for an enormous or endless one.
constexpr Index most_entries = 500'000, most_text = 50'000'000;
constexpr int deepest = 32;

class Converter {
 public:
  Converter(std::string_view source, const std::string& origin, bool one_origin)
      : source_(source), origin_(origin), one_origin_(one_origin) {}

  std::string origin_of(const YAML::Mark& mark) const {
    return one_origin_ || mark.is_null() ? origin_ : fmt::format("{}:{}", origin_, mark.line + 1);
  }

  Entry convert(const YAML::Node& node, const YAML::Mark& mark, int depth) {
    Entry entry;
    entry.origin = origin_of(mark);
    if (++entries_ > most_entries || depth > deepest || (text_ += size_of(node.Scalar())) > most_text) {
      entry.fail(
          "with its aliases expanded, the file has over {} entries or {} levels. Put long lists of positions "
          "in a CSV file",
          most_entries, deepest);
    }
    if (node.IsScalar()) {
      entry.form = Entry::Form::scalar;
      entry.text = node.Scalar();
    } else if (node.IsSequence()) {
      entry.form = Entry::Form::list;
      for (const YAML::Node& item : node) entry.items.push_back(convert(item, item.Mark(), depth + 1));
    } else if (node.IsMap()) {
      entry.form = Entry::Form::map;
      convert_keys(node, depth, entry);
    } else if (depth > 0 && !is_written_null(node.Mark())) {
      entry.form = Entry::Form::scalar;  // with no text, which validation refuses
    }
    if (node.Style() == YAML::EmitterStyle::Flow) refuse_split_formulas(entry);
    return entry;
  }

 private:
  /// yaml-cpp reads a value that was left out as null too.
  bool is_written_null(const YAML::Mark& mark) const {
    const std::string_view rest =
        source_.substr(std::min<std::size_t>(std::max(mark.pos, 0), source_.size()));
    return std::ranges::any_of(std::array{"null", "Null", "NULL", "~", "&", "!"},
                               [&](const char* start) { return rest.starts_with(start); });
  }

  /// Between braces or brackets a comma ends a value, even within a function's arguments.
  static void refuse_split_formulas(const Entry& collection) {
    const auto unclosed = [](const std::string& text) {
      return std::ranges::count(text, '(') - std::ranges::count(text, ')');
    };
    for (auto item = collection.items.begin(); item != collection.items.end(); ++item) {
      const auto closes = [&](const Entry& later) {
        return unclosed(collection.is_map() ? later.key : later.text) < 0;
      };
      if (unclosed(item->text) > 0 && std::any_of(item + 1, collection.items.end(), closes))
        item->fail("a comma has split the formula after '{}'. Put the whole formula in quotes", item->text);
    }
  }

  void convert_keys(const YAML::Node& node, int depth, Entry& map) {
    std::map<std::string, std::string> origins;
    std::vector<Entry> merged;
    for (const auto& pair : node) {
      Entry item = convert(pair.second, pair.first.Mark(), depth + 1);
      item.key = pair.first.Scalar();
      if (item.key == "<<") {
        for (const Entry& source : item.is_list() ? item.items : std::vector{item}) {
          if (!source.is_map()) item.fail("'<<' merges maps. Give it an alias of one");
          merged.insert(merged.end(), source.items.begin(), source.items.end());
        }
      } else if (const auto [earlier, is_new] = origins.emplace(item.key, item.origin); is_new) {
        map.items.push_back(std::move(item));
      } else {
        item.fail("the key '{}' is repeated: it was first given at {}. Remove one", item.key,
                  earlier->second);
      }
    }
    for (const Entry& item : merged) {
      if (origins.emplace(item.key, item.origin).second) map.items.push_back(item);
    }
  }

  std::string_view source_;
  const std::string& origin_;
  bool one_origin_;
  Index entries_ = 0, text_ = 0;
};

void emit(YAML::Emitter& out, const Entry& entry, bool is_root) {
  if (entry.form == Entry::Form::scalar) {
    out << entry.text;
    return;
  }
  const auto is_short = [](const Entry& item) {
    return item.items.empty() || (item.is_list() && item.items[0].items.empty());
  };
  if (!is_root && entry.items.size() <= 4 && std::all_of(entry.items.begin(), entry.items.end(), is_short))
    out << YAML::Flow;
  out << (entry.is_map() ? YAML::BeginMap : YAML::BeginSeq);
  for (const Entry& item : entry.items) {
    if (entry.is_map()) out << YAML::Key << item.key << YAML::Value;
    emit(out, item, false);
  }
  out << (entry.is_map() ? YAML::EndMap : YAML::EndSeq);
}

}  // namespace

Entry parse_yaml(const std::string& text, const std::string& origin, bool one_origin) {
  Converter converter(text, origin, one_origin);
  try {
    std::vector<YAML::Node> documents = YAML::LoadAll(text);
    while (documents.size() > 1 && documents.back().IsNull()) documents.pop_back();
    if (documents.size() > 1)
      throw InputError("{}: a second YAML document starts here. Keep one case to a file",
                       converter.origin_of(documents[1].Mark()));
    return documents.empty() ? Entry{Entry::Form::absent, {}, {}, {}, origin}
                             : converter.convert(documents[0], documents[0].Mark(), 0);
  } catch (const YAML::Exception& error) {
    throw InputError("{}: this is not valid YAML ({}). Check the brackets, and indent with spaces",
                     converter.origin_of(error.mark), error.msg);
  }
}

std::string emit_yaml(const Entry& root) {
  YAML::Emitter out;
  emit(out, root, true);
  return std::string(out.c_str()) + "\n";
}

}  // namespace khamsin
