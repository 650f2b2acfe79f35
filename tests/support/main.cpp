#include <gmock/gmock.h>

#include "host/disk.hpp"

int main(int argc, char** argv) {
  // This comes first, since listing the tests of the manual reads its pages.
  const episteer::ContextScope scope(episteer::host::local_context());
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
