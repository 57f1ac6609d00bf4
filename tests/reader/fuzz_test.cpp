#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's entry point.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size);

TEST_CASE("Mutated models load or are refused, and nothing else") {
  const std::vector<std::string> seeds = {
      read_file("models/subsidy_refuge.ode"), read_file("tests/program/models/xpp_style.ode"),
      read_file("tests/program/models/typed_by_hand.ode"),
      "par w=1\nx''=integral(x'(t-s),s,0,w)/w-gamma_delay(x,w,2)-gamma_delay(x,w,2.5)+x(t-x(t-w))\nx(0)=t\n",
      "%[1..3]\nu[j]'=-u[j]+sum(0,2)of(shift(u1,i'))\n%\nu[1..2](0)=sin(t)\naux s=if(u1>0)then(1)else(0)\n"};
  const std::vector<std::string> pieces = {"(",           ")",
                                           "[",           "]",
                                           "..",          "'",
                                           "=",           ",",
                                           "\\\n",        "\n",
                                           "^",           "-",
                                           "t",           "j",
                                           "delay(",      "1e999",
                                           "0",           "%",
                                           "@",           "!",
                                           "\xFF",        "τ",
                                           "sum(0,9)of(", "f(u)=f(u)\n",
                                           "/0",          std::string(1, '\0')};
  Random random(1);
  for (int round = 0; round < 4000; ++round) {
    std::string text = seeds[random.below(seeds.size())];
    for (std::size_t edits = 1 + random.below(3); edits > 0; --edits) {
      const std::size_t at = random.below(text.size());
      const std::size_t length = random.below(4);
      text.replace(at, length, pieces[random.below(pieces.size())]);
    }
    INFO(text);
    REQUIRE_NOTHROW(LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(text.data()), text.size()));
  }
}
