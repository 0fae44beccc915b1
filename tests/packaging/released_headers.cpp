// Each released header that now forwards to another still gives its names by itself.
#include RELEASED_HEADER

using Released = uct::RELEASED_NAME;
