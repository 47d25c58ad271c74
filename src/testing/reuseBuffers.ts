import { reuseBuffers } from "../io/spares";

// As in the workers, so that any test fails on an array that is used after it has been recycled.
reuseBuffers();
