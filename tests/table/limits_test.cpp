#include "table/limits.hpp"

#include <algorithm>

#include "reading.hpp"
#include "table/io/rows.hpp"

namespace episteer::table {
namespace {

/// A header, and then one row without end, which is in no memory and on no disk.
class EndlessTable : public Bytes {
 public:
  EndlessTable(std::string header, std::string row)
      : header_(std::move(header)), row_(std::move(row)) {}
  [[nodiscard]] std::uint64_t size() const override { return std::uint64_t{1} << 40; }
  std::size_t read(std::uint64_t offset, std::span<char> block) const override {
    for (std::size_t done = 0; done < block.size();) {
      const std::uint64_t at = offset + done;
      const bool in_header = at < header_.size();
      done += (in_header ? header_ : row_)
                  .copy(&block[done], block.size() - done,
                        in_header ? at : (at - header_.size()) % row_.size());
    }
    return block.size();
  }

 private:
  std::string header_;
  std::string row_;
};

TEST(TableLimits, LinesAreCountedWithTheBlankAndTheQuotedOnes) {
  const auto read_all = [](std::string_view bytes) {
    return test::input_error([&] {
      const std::unique_ptr<Rows> rows = open_text(text(bytes), {}, 5);
      for (Row row; rows->next(row);) {
      }
    });
  };
  EXPECT_EQ(read_all("t,x\n1,2\n\n2,\"a\nb\"\n"), "no error");
  EXPECT_THAT(read_all("t,x\n1,2\n\n2,\"a\nb\"\n3,4"), HasSubstr("more than the limit of 5 lines"));
  EXPECT_THAT(read_all("t,x\n1,2\n\n\n\n\n"), HasSubstr("more than the limit of 5 lines"));
}

TEST(TableLimits, KeptTextIsBounded) {
  const Input input{"f.csv", std::make_shared<EndlessTable>(
                                 "t,x,note\n", "1,2," + std::string(10'000, 'a') + "\n")};
  EXPECT_THAT(test::input_error([&] { read_series(input); }), HasSubstr("cells and 256 MB"));
}

TEST(TableLimits, ReadingStopsAtTheCallersLimitOfValues) {
  const Input input{"f.csv", std::make_shared<EndlessTable>("t,x\n", "1,2\n")};
  EXPECT_THAT(test::input_error([&] { read_series(input, {.most_rows = 1000}); }),
              HasSubstr("more than 1000 rows"));
  EXPECT_EQ(rows("t,x\n1,5\n2,\n3,NA\n4,6\n", {.most_rows = 2}), "1,5|2,|3,|4,6");
}

TEST(TableLimits, RowsThatAreMergedCountOnceAgainstThatLimit) {
  EXPECT_EQ(rows("t,x\n1,5\n2,1\n1,2\n2,6\n", {.sum = true, .most_rows = 2}), "1,7|2,7");
  EXPECT_THAT(
      test::input_error([] { rows("t,x\n3,5\n2,1\n1,2\n", {.sum = true, .most_rows = 2}); }),
      HasSubstr("more than 2 different times"));
}

}  // namespace
}  // namespace episteer::table
