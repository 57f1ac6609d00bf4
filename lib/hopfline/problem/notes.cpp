#include "hopfline/problem/notes.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {

void Notes::warn(std::string text) {
  if (std::find(warnings.begin(), warnings.end(), text) == warnings.end())
    warnings.push_back(std::move(text));
}

void Notes::fail(std::string text) {
  failures.push_back(text);
  warn(std::move(text));
  complete = false;
}

void Notes::attempt(const std::function<void()>& work) {
  try {
    work();
  } catch (const NumericalFailure& failure) {
    fail(failure.what());
  }
}

void Notes::merge(const Notes& other) {
  for (const std::string& text : other.warnings) warn(text);
  complete = complete && other.complete;
  failures.insert(failures.end(), other.failures.begin(), other.failures.end());
}

void Notes::retract(std::string_view text) {
  const auto mentions = [&](const std::string& note) { return note.find(text) != std::string::npos; };
  std::erase_if(warnings, mentions);
  std::erase_if(failures, mentions);
  complete = failures.empty();
}

void Notes::shorten() {
  constexpr std::size_t most = 4;
  const std::size_t count = warnings.size();
  if (count <= most + 1) return;
  std::stable_partition(warnings.begin(), warnings.end(), [&](const std::string& text) {
    return std::find(failures.begin(), failures.end(), text) != failures.end();
  });
  warnings.resize(most);
  warn(fmt::format("and {} more such warnings", count - most));
}

void Notes::add_to(Summary& summary) const {
  Notes all{std::move(summary.warnings), summary.complete};
  all.merge(*this);
  summary.warnings = std::move(all.warnings);
  summary.complete = all.complete;
}

}  // namespace hopfline::detail
