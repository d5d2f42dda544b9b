package methodhook.live;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** A hook that runs last, and sees the result that the caller gets. */
@Retention(RetentionPolicy.RUNTIME)
@java.lang.annotation.Target(ElementType.METHOD)
public @interface Returning {
  /** The name of a hookable method. */
  String value();
}
