#include <openssl/evp.h>

#include "daemon/publish/post.h"
#include "tests/unit/unit.h"

TEST(the_vector_of_standard_webhooks)
{
    uint8_t key[24];

    assert_int_equal(EVP_DecodeBlock(key, (const uint8_t *)"MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", 32),
                     24);
    assert_string_equal(post_signature(key, sizeof key, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330,
                                       "{\"test\": 2432232314}")
                            .text,
                        "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_vector_of_standard_webhooks)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
