package methodhook.live;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** A hook that takes a {@link HookedMethod} first, and gives the result in its place. */
@Retention(RetentionPolicy.RUNTIME)
@java.lang.annotation.Target(ElementType.METHOD)
public @interface Hook {
  /** The name of a hookable method. */
  String value();

  /** A higher one is further out. */
  int priority() default 0;
}
