#include "hopfline/text/names.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/error.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {
namespace {

// In code point order from α; the gap is the final sigma.
constexpr std::array<std::string_view, 25> greek_words = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};

/// Greek letters as words, so that `tau` is near `τ`.
std::string spelled_out(std::string_view name) {
  constexpr std::size_t longest_compared = 40;
  std::string result;
  for (const char32_t letter : from_utf8(name.substr(0, longest_compared))) {
    const bool greek = letter >= U'α' && letter <= U'ω';
    result += greek ? greek_word(letter) : to_utf8({&letter, 1});
  }
  return fold_case(result);
}

/// Edit distance in which swapping two neighbours counts once.
std::size_t distance(const std::string& a, const std::string& b) {
  const std::size_t width = b.size() + 1;
  std::vector<std::size_t> table((a.size() + 1) * width);
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      const std::size_t cell = i * width + j;
      if (i == 0 || j == 0) {
        table[cell] = i + j;
        continue;
      }
      table[cell] = std::min({table[cell - width] + 1, table[cell - 1] + 1,
                              table[cell - width - 1] + std::size_t{a[i - 1] != b[j - 1]}});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        table[cell] = std::min(table[cell], table[cell - 2 * width - 2] + 1);
      }
    }
  }
  return table.back();
}

}  // namespace

std::string fold_case(std::string_view name) {
  std::string folded(name);
  for (char& letter : folded) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return folded;
}

char32_t canonical_letter(char32_t letter) {
  constexpr char32_t micro_sign = 0xB5;
  constexpr char32_t ohm_sign = 0x2126;
  // Mathematical italics, as copied from a PDF.
  if (letter >= U'𝐴' && letter <= U'𝑍') return letter - U'𝐴' + 'A';
  if (letter >= U'𝑎' && letter <= U'𝑧') return letter - U'𝑎' + 'a';
  if (letter >= U'𝛼' && letter <= U'𝜔') return letter - U'𝛼' + U'α';
  if (letter == U'ℎ') return 'h';
  if (letter == micro_sign) return U'μ';
  if (letter == ohm_sign) return 0x3A9;
  return letter >= U'₀' && letter <= U'₉' ? letter - U'₀' + '0' : letter;
}

std::string greek_letter(std::string_view word) {
  if (word.empty()) return {};
  const bool capital = word[0] >= 'A' && word[0] <= 'Z';
  const std::string lower = fold_case(word.substr(0, 1)) + std::string(word.substr(1));
  const auto* const found = std::find(greek_words.begin(), greek_words.end(), lower);
  if (found == greek_words.end()) return {};
  const char32_t letter = (capital ? U'Α' : U'α') + static_cast<char32_t>(found - greek_words.begin());
  return to_utf8({&letter, 1});
}

std::string greek_word(char32_t letter) { return std::string(greek_words.at(letter - U'α')); }

std::string suggestion(std::string_view unknown, std::span<const std::string> known) {
  constexpr std::size_t most_listed = 24;
  if (known.empty()) return "; there are none";
  const std::string target = spelled_out(unknown);
  const std::string* nearest = &known.front();
  std::size_t least = std::string::npos;
  for (const std::string& name : known) {
    if (const std::size_t edits = distance(target, spelled_out(name)); edits < least) {
      least = edits;
      nearest = &name;
    }
  }
  if (2 * least <= target.size() || known.size() > most_listed)
    return fmt::format("; did you mean '{}'?", *nearest);
  return fmt::format("; the nearest is '{}', of {}", *nearest, fmt::join(known, ", "));
}

std::size_t find_name(std::string_view name, std::span<const std::string> known, std::string_view what) {
  std::u32string letters = from_utf8(name);
  std::transform(letters.begin(), letters.end(), letters.begin(), canonical_letter);
  const std::string wanted = to_utf8(letters);
  std::vector<std::size_t> alike;
  for (std::size_t index = 0; index < known.size(); ++index) {
    if (known[index] == wanted) return index;
    if (fold_case(known[index]) == fold_case(wanted)) alike.push_back(index);
  }
  if (alike.size() == 1) return alike[0];
  if (alike.empty()) throw InputError(fmt::format("unknown {} '{}'{}", what, name, suggestion(name, known)));
  throw InputError(
      fmt::format("the {} '{}' could be '{}' or '{}'", what, name, known[alike[0]], known[alike[1]]));
}

}  // namespace hopfline::detail
