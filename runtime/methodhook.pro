# R8 rules for an app that calls methodhook's runtime, or has hooks of methodhook.live.
-dontwarn methodhook.**
-keep class methodhook.** { *; }
-keepattributes RuntimeVisibleAnnotations,RuntimeVisibleParameterAnnotations,AnnotationDefault
-keepclasseswithmembers,allowobfuscation class * { @methodhook.live.* <methods>; }
