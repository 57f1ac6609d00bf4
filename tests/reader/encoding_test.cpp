#include "hopfline/text/source_text.hpp"
#include "support.hpp"

namespace {

const std::string original = "# Modèle\npar µ=2, τ=1\ninit x=1\nx' = µ·x(t-τ)*(1 - x)\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string wide(const std::string& text, int width, bool big_endian) {
  std::string bytes;
  for (const char32_t code : detail::from_utf8(text)) {
    for (int k = 0; k < width; ++k)
      bytes += static_cast<char>(code >> (8 * (big_endian ? width - 1 - k : k)));
  }
  return bytes;
}

}  // namespace

TEST_CASE("A model gives the same result however it was saved") {
  const std::string mark = "\xEF\xBB\xBF";
  const std::vector<std::string> variants = {
      mark + original,
      replaced(original, "\n", "\r\n"),
      replaced(original, "\n", "\r"),
      replaced(original, " ", "\t"),
      replaced(original, " ", "\xC2\xA0"),
      original.substr(0, original.size() - 1),
      original + "\x1A",
      wide(mark + original, 2, false),
      wide(mark + original, 2, true),
      wide(original, 2, false),
      wide(original, 2, true),
      wide(mark + original, 4, false),
      replaced(replaced(replaced(original, "è", "\xE8"), "µ", "\xB5"), "·", "\xB7")};
  const std::string expected = to_json(roots(Model::parse(original)));
  const ScratchFolder folder;
  for (const std::string& variant : variants) {
    INFO(&variant - variants.data());
    CHECK(to_json(roots(Model::load(folder.write("mon modèle.ode", variant)))) == expected);
  }
}

TEST_CASE("An encoding that is unclear gets a message") {
  CHECK_THAT(warnings_of(roots(Model::parse("par \xE9=1\nx'=-\xE9*x"))),
             says("model:1:5: the file is not UTF-8"));
  CHECK_THROWS_WITH(Model::parse(std::string("x'=-x\ny'=-y\n\0z'=-z\n", 19)),
                    says("model:3:1: this is not a text file"));
  CHECK_THROWS_WITH(Model::parse("\xFF\xFEx"), says("middle of a character"));
  CHECK_THROWS_WITH(Model::load("no such.ode"), says("no such.ode: cannot read the file"));
}
